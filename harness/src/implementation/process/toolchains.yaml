# Version managers choose a toolchain by the working directory, and a case runs outside the project.
# Each entry says how to pass the project's choice on in a variable. A manager that only changes
# PATH, as nvm does, needs none.
#
#   files      The entry applies if the project or a folder above it has one of these,
#   programs   or if the implementation's commands name one of these.
#   ask, env   A command to run in the project. Without one, the files are read, nearest first.
#   pattern    A regex for that text. Each match sets a variable. Without one, it is set once.
#   variable   In these two, `${name}` is a group of the match. `{project}` is the project's folder.
#   value      The first value of a variable counts, and one that the user has set stays.

- files: [rust-toolchain.toml, rust-toolchain]
  programs: [rustc, cargo, rustdoc, rustfmt, clippy-driver]
  ask: [rustup, show, active-toolchain]
  env: {RUSTUP_AUTO_INSTALL: "0"}
  pattern: '^(?<name>.+?) \((overridden by|directory override)'
  variable: RUSTUP_TOOLCHAIN
  value: ${name}
# rustup names no toolchain that is yet to be installed.
- files: [rust-toolchain.toml, rust-toolchain]
  pattern: '^\s*channel\s*=\s*["''](?<name>[^"'']+)|\A(?<bare>[\w.-]+)\s*\z'
  variable: RUSTUP_TOOLCHAIN
  value: ${name}${bare}

- {files: [.python-version], variable: PYENV_DIR, value: "{project}"}
- {files: [.ruby-version], variable: RBENV_DIR, value: "{project}"}
- {files: [.node-version], variable: NODENV_DIR, value: "{project}"}
- {files: [.go-version], variable: GOENV_DIR, value: "{project}"}
- {files: [.java-version], variable: JENV_DIR, value: "{project}"}
- {files: [.perl-version], variable: PLENV_DIR, value: "{project}"}
- {files: [.php-version], variable: PHPENV_DIR, value: "{project}"}
- {files: [.lua-version], variable: LUAENV_DIR, value: "{project}"}

- files: [.tool-versions]
  pattern: &tool '^(?<tool>[\w-]+)[ \t]+(?<versions>[^#\r\n]*[^#\s])'
  variable: ASDF_${tool}_VERSION
  value: ${versions}

- files: [mise.toml, .mise.toml, mise.local.toml, .mise.local.toml, .config/mise.toml,
          .config/mise/config.toml, mise/config.toml, .mise/config.toml, .tool-versions]
  ask: [mise, current]
  pattern: *tool
  variable: MISE_${tool}_VERSION
  value: ${versions}
