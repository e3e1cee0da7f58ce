#compdef PROGRAM
FUNCTION() {
	local names
	names=$(eval ${words[1]} __complete '"${(@Q)words[2,CURRENT]}"' 2>/dev/null)
	local files=$?
	compadd -- ${(f)names}
	if (( files )); then compset -P 1 '-*='; _files; fi
	(( compstate[nmatches] ))
}
# As a file in fpath, this script runs when a word is to be completed.
if (( $+compstate )); then FUNCTION; else compdef FUNCTION PROGRAM; fi
