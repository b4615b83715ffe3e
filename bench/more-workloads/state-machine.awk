# input: access.log
# A tokeniser for log lines, in which brackets and quotes hold blanks.
function emit() {
    if (token != "") {
        count[state]++
        if (length(token) > longest[state]) longest[state] = length(token)
    }
    token = ""
}
NR % 16 == 0 {
    state = "bare"
    n = length($0)
    for (i = 1; i <= n; i++) {
        c = substr($0, i, 1)
        if (state == "bare") {
            if (c == " ") emit()
            else if (c == "[") { emit(); state = "bracketed" }
            else if (c == "\"") { emit(); state = "quoted" }
            else token = token c
        } else if (state == "escaped") {
            token = token c
            state = "quoted"
        } else if (state == "quoted" && c == "\\") {
            state = "escaped"
        } else if (state == "quoted" && c == "\"" || state == "bracketed" && c == "]") {
            emit()
            state = "bare"
        } else
            token = token c
    }
    emit()
}
END {
    n = split("bare bracketed quoted", kinds, " ")
    for (i = 1; i <= n; i++) print kinds[i], count[kinds[i]], longest[kinds[i]]
}
