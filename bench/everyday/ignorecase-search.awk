# peers: gawk
# input: essay.txt essay.txt
# Regexes, index and == under IGNORECASE.
BEGIN { IGNORECASE = 1 }
/error|tion|éte/ { matched++ }
index($0, "TEA") { found++ }
$1 == "the" { equal++ }
END { print matched, found, equal + 0 }
