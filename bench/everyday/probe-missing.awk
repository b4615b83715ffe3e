# Looks for files that are not there, as a search along a path does.
function exists(file,    line, status) {
    if ((status = (getline line < file)) >= 0) close(file)
    return status >= 0
}
BEGIN {
    for (i = 0; i < 200000; i++) found += exists("include/dir" i % 7 "/file" i ".h")
    print found
}
