# peers: gawk
# input: prose.txt
# A tree of small subarrays, built by recursion.
function add(node, word,    letter) {
    if (word == "") return node["$"]++
    letter = substr(word, 1, 1)
    node[letter]["#"]++
    add(node[letter], substr(word, 2))
}
BEGIN { root["#"] = 0 }
NR > 20000 { exit }
{ for (i = 1; i <= NF; i++) add(root, $i) }
END { print length(root), root["e"]["#"] }
