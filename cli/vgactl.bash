# shellcheck shell=bash
# Completion for vgactl, vgacd and vgac-sim. The words come from --help, so they cannot go out of date.
_vgac() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} commands command='' choices='' one
  commands=$("$1" --help 2>/dev/null | sed -n 's/^  \([a-z][a-z-]*\) .*/\1/p')
  for one in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if [[ -z $command ]] && grep -qxF -- "$one" <<<"$commands"; then command=$one; fi
  done
  if [[ $word == -* ]]; then
    choices=$({ "$1" --help; "$1" ${command:+"$command"} --help; } 2>/dev/null | grep -oE -- '--[a-z][a-z-]*' | sort -u)
  elif [[ $before == --board ]]; then
    choices=$(sed -n 's/.*"name": "\(.*\)".*/\1/p' /var/lib/vgac/boards.json 2>/dev/null)
  elif [[ $before == --* && $before != --json ]]; then
    choices=$("$1" --help 2>/dev/null | sed -n "s/^  $before \([a-z0-9]*|[a-z0-9|]*\)\( .*\)\{0,1\}$/\1/p" | tr '|' ' ')
  elif [[ -z $command ]]; then
    choices=$commands
  elif [[ $before == power && $command == power ]]; then
    choices='on off off_hard cycle status'
  elif [[ $before == font ]]; then
    choices=learn
  elif [[ $before == media ]]; then
    choices='insert upload eject list remove'
  elif [[ $before == relay ]]; then
    choices='power reset'
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _vgac vgactl vgacd vgac-sim
