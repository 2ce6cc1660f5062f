# Bash completion for fbsctl and fbsgwd. The words come from their own --help.
# shellcheck shell=bash

_fbsgw() {
    local program=$1 current=$2 previous=$3 word command='' words
    case $previous in
    -s | --socket | -c | --config | --*-file | --junit | --allow | backup | restore)
        compopt -o default
        return
        ;;
    --table | --first-address | --factor | --order | --decimal | --length | --halves)
        words=$("$program" import --help 2>/dev/null | sed -n "s/^  $previous \([^ ]*\).*/\1/p")
        mapfile -t COMPREPLY < <(compgen -W "${words//|/ }" -- "$current")
        return
        ;;
    esac
    words=$("$program" --help 2>/dev/null | sed -n '/^Subcommands:/,$s/^  \([a-z]\+\) .*/\1/p')
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if grep -qxF -- "$word" <<<"$words"; then
            command=$word
        fi
    done
    if [[ $current == -* || -z $words ]]; then
        words=$({ "$program" --help && "$program" ${command:+"$command"} --help; } 2>/dev/null | grep -o -- '--[a-z0-9-]\+')
    elif [[ $command =~ ^(import|test|backup|restore)$ ]]; then
        compopt -o default
        return
    elif [[ -n $command ]]; then
        words=''
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current" | sort -u)
}

complete -F _fbsgw fbsctl fbsgwd
