# Programs that run other code than their own, so that hashing them says nothing of what is under test.
#
#   names      Without a folder, an extension or a version: `python` is also `python3.12`.
#   runs       `script`: the script, module or folder that it is given. This is the default.
#              `command`: the command among its arguments. `image`: a container or another machine.
#              `project`: whatever a manifest or a registry says.
#   language   The entry of `languages.yaml` by which its scripts are read.
#   inline     A regex for the option that takes a script's text.
#   module     A regex for the word that a module's name follows. Its group is a name in the same word.
#   paths      The variables in which it looks for code.

- names: [python, pythonw, py, pypy, graalpy, micropython]
  language: python
  inline: '-[bBdEiIOPqsSuvx]*c'
  module: '-[bBdEiIOPqsSuvx]*m(.*)'
  paths: [PYTHONPATH, PYTHONHOME, PYTHONUSERBASE]
- {names: [sh, bash, dash, ash, zsh, ksh, mksh, yash, fish], language: shell, inline: '-[a-zA-Z]*c'}
- names: [node, nodejs, tsx, ts-node]
  language: javascript
  inline: '-pe|-e|-p|--(?:eval|print)(?:=.*)?'
  module: '-r|--(?:require|import|loader|run)(?:=(.*))?'
  paths: [NODE_PATH]
- {names: [deno, bun], language: javascript, inline: 'eval|-e', module: 'run|task|x', paths: [NODE_PATH]}
- {names: [ruby, jruby], language: ruby, inline: '-[anplw]*e', module: '-[rS](.*)', paths: [RUBYLIB, GEM_PATH]}
- {names: [perl], language: perl, inline: '-[0anplw]*[eE]', module: '-[mMS](.*)', paths: [PERL5LIB, PERLLIB]}
- {names: [lua, luajit], language: lua, inline: '-e', module: '-l(.*)', paths: [LUA_PATH, LUA_CPATH]}
- {names: [java, kotlin, scala, groovy], module: '-m|--module(?:=(.*))?', paths: [CLASSPATH]}
- {names: [go], module: 'run|tool', paths: [GOPATH]}
- {names: [dotnet, swift, dart], module: 'run'}
- {names: [php], inline: '-r'}
- {names: [julia], inline: '-e', paths: [JULIA_LOAD_PATH]}
- {names: [rscript], inline: '-e', paths: [R_LIBS, R_LIBS_USER]}
- {names: [racket], inline: '-e', module: '-l', paths: [PLTCOLLECTS]}
- {names: [guile], inline: '-c', paths: [GUILE_LOAD_PATH]}
- {names: [elixir, erl, escript], inline: '-e(?:val)?', module: '-S|-s|-run', paths: [ERL_LIBS]}
- {names: [runghc, runhaskell, ocaml, tclsh], paths: [GHC_PACKAGE_PATH, OCAMLPATH, TCLLIBPATH]}
- {names: [cmd, powershell, pwsh], inline: '(?i)/c|-c(?:ommand)?'}

- runs: command
  names: [env, timeout, nice, nohup, time, stdbuf, setsid, setarch, taskset, xargs, sudo, busybox, valgrind,
          ccache, sccache, xvfb-run, wine, rustup, pyenv, rbenv, asdf, mise, direnv, opam, xcrun]
- {runs: image, names: [docker, podman, nerdctl, docker-compose, apptainer, singularity, kubectl, ssh, wsl]}
- runs: project
  names: [cargo, make, gmake, just, task, ninja, rake, npm, npx, pnpm, pnpx, yarn, bunx, uv, uvx, pipx, poetry,
          pipenv, pdm, hatch, tox, conda, mamba, micromamba, pixi, bundle, mvn, mvnw, gradle, gradlew, sbt, mill,
          lein, clojure, clj, mix, rebar, stack, cabal, dune, lake, nimble, bazel, bazelisk, buck, nix, nix-shell]
