function FUNCTION
	set -l words (commandline -opc)
	set -l current (commandline -ct)
	set -l program (string replace -r '^(~|\$HOME)/' $HOME/ -- $words[1])
	$program __complete $words[2..] "$current" 2>/dev/null
end
complete -c PROGRAM -a '(FUNCTION)'
complete -c PROGRAM -n 'FUNCTION >/dev/null' --no-files
