# In-place editing: while a file is being read, standard output goes to its replacement.
@load "inplace"
@namespace "inplace"

function finish_editing() {
    if (filename != "")
        end(filename, suffix ? suffix : awk::INPLACE_SUFFIX)
    filename = ""
}

BEGIN { enable = 1 }

# A file is finished when the next one starts, so that what the program prints in ENDFILE still goes into it.
BEGINFILE {
    finish_editing()
    if (enable) {
        filename = FILENAME
        begin(filename, suffix ? suffix : awk::INPLACE_SUFFIX)
    }
}

END { finish_editing() }
