# input: essay.txt essay.txt essay.txt
# Reads each file whole, and cuts it with regexes.
BEGIN { RS = "^$" }
{ print split($0, paragraphs, /\n\n+/), split($0, sentences, /[.?!] +/) }
