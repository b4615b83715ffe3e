# peers: gawk
# input: essay.txt essay.txt essay.txt essay.txt
# A filter on the length of lines, some of which go beyond ASCII.
length($0) > 72 { long++; if (length($0) > longest) longest = length($0) }
END { print long, longest }
