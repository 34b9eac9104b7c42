#!/bin/sh
# Prints the version of the shell that runs it, for `preset:sh`.
own=${BASH_VERSION:+bash $BASH_VERSION}${ZSH_VERSION:+zsh $ZSH_VERSION}${KSH_VERSION-}
if [ -n "$own" ]; then
  echo "$own"
  exit
fi

# dash cannot say its version, but the package that it came in can.
path=$(readlink -f "$0" 2>/dev/null) || path=$0
name=${path##*/}
version=$(dpkg-query -W -f '${Version}' "$name" 2>/dev/null)
echo "$name${version:+ $version}"
