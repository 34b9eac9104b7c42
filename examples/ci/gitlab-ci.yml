# Add this to .gitlab-ci.yml. It expects a conform.yaml that names your spec and implementation, and a
# baseline in known-failures.yaml. Set CONFORM_GIT below.
conformance:
  image: rust:latest
  variables:
    # The Git URL that conform is installed from. It is written here, because a fork does not get the
    # project's CI/CD variables.
    CONFORM_GIT: https://example.com/conform.git
  before_script:
    - cargo install --locked --git "$CONFORM_GIT" spec-conform
    # Build your implementation here.
  script:
    - conform --baseline known-failures.yaml --report-dir conformance
  artifacts:
    when: always
    paths: [conformance/]
    reports:
      junit: conformance/junit.xml
