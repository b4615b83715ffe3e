# The flags of fnmatch(), and what it gives for a name that does not match.
BEGIN {
    FNM["PATHNAME"] = 1
    FNM["FILE_NAME"] = 1
    FNM["NOESCAPE"] = 2
    FNM["PERIOD"] = 4
    FNM["LEADING_DIR"] = 8
    FNM["CASEFOLD"] = 16
    FNM_NOMATCH = 1
}
