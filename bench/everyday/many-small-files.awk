# Operands of two lines each. Writes them in the current folder.
BEGIN {
    for (i = 0; i < 200; i++) { print "name = " i "\nsize = " i * 3 > (i ".conf"); close(i ".conf") }
    for (i = 0; i < 60000; i++) ARGV[ARGC++] = i % 200 ".conf"
}
FNR == 1 { files++ }
$1 == "size" { total += $3 }
END { print files, total }
