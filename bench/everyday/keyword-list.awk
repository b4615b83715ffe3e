# input: prose.txt
# Looks for each of 40 words in each line.
NR <= 40 { keyword[$3 " "]; next }
{ for (word in keyword) if (index($0, word)) hits++ }
END { print hits }
