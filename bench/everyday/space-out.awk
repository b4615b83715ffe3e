# peers: gawk
# input: essay.txt
# A gsub that matches every character.
{ gsub(/./, "& "); print }
