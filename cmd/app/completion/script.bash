FUNCTION() {
	local IFS=$'\n' files
	# Through eval the shell expands the program's name, as in ~/bin/PROGRAM, but not the other words.
	if COMPREPLY=($(eval "${COMP_WORDS[0]}" __complete '"${COMP_WORDS[@]:1:COMP_CWORD}"' 2>/dev/null)); then
		compopt +o default 2>/dev/null
	elif ((${#COMPREPLY[@]})) && files=($(compgen -f -- "$2")); then
		# Bash offers files by itself only where there are no names.
		COMPREPLY+=("${files[@]}")
		compopt -o filenames 2>/dev/null
	fi
	return 0
}
complete -o default -F FUNCTION PROGRAM
