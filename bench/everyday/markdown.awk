# input: essay.txt
# A formatter that rebuilds each paragraph around what match finds.
function span(text, pattern, tag) {
    while (match(text, pattern))
        text = substr(text, 1, RSTART - 1) "<" tag ">" substr(text, RSTART + 1, RLENGTH - 2) "</" tag ">" \
            substr(text, RSTART + RLENGTH)
    return text
}
match($0, /^#+/) { print "<h" RLENGTH ">" substr($0, RLENGTH + 2) "</h" RLENGTH ">"; next }
NF { sub(/^[ \t]*(- )?/, ""); paragraph = paragraph " " $0; next }
paragraph != "" { print "<p>" span(span(paragraph, "\\*[^*]+\\*", "em"), "`[^`]+`", "code") "</p>"; paragraph = "" }
