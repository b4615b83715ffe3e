# input: essay.txt essay.txt
# Several gsubs of one character, most of which find nothing.
{ gsub(/&/, "\\&amp;"); gsub(/</, "\\&lt;"); gsub(/>/, "\\&gt;"); gsub(/"/, "\\&quot;"); print }
