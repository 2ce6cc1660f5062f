# Turns a page of this folder into the Markdown of a manual page. Tables become lists, which fit a terminal.
#
#     awk -v name='fbsctl - what it does' -v see='fbsgwd(8)' -f manual-page.awk fbsctl.md

function cells(line, into) {
    sub(/^\| ?/, "", line)
    sub(/ ?\|$/, "", line)
    return split(line, into, / *\| */)
}

/^```/ { is_code = !is_code }

# A link's target means nothing here.
!is_code {
    while (match($0, /\[[^][]*\]\([^)]*\)/)) {
        words = substr($0, RSTART + 1, index(substr($0, RSTART), "](") - 2)
        $0 = substr($0, 1, RSTART - 1) words substr($0, RSTART + RLENGTH)
    }
}

NR == 1 { print "# NAME\n\n" name "\n\n# DESCRIPTION"; next }
!is_code && /^## / { print "# " toupper(substr($0, 4)); next }
!is_code && /^###/ { print substr($0, 2); next }

!/^\|/ { columns = 0; print; next }
!columns { columns = cells($0, heading); next }
/^\|-/ { next }
{
    cells($0, cell)
    text = cell[columns]
    for (i = 2; i < columns; i++) {
        if (cell[i] != "") {
            text = text (text == "" || text ~ /\.$/ ? " " : ". ") (heading[i] == "" ? "" : heading[i] ": ") cell[i] "."
        }
    }
    print cell[1] "\n: " text "\n"
}

END { print "\n# SEE ALSO\n\n" see ", and the whole manual in /usr/share/doc/fbsgw." }
