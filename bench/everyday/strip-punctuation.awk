# peers: gawk
# input: essay.txt
# A gsub of a negated class.
{ $0 = tolower($0); gsub(/[^[:alnum:]_[:blank:]]/, ""); print }
