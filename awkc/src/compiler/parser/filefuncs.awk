# The flags of fts().
BEGIN {
    FTS_COMFOLLOW = 1
    FTS_LOGICAL = 2
    FTS_NOCHDIR = 4
    FTS_PHYSICAL = 16
    FTS_SEEDOT = 32
    FTS_XDEV = 64
    FTS_SKIP = 512
}
