# Add this to .gitlab-ci.yml. It expects a conform.yaml that names your spec and implementation, a
# baseline in known-failures.yaml, and the CI/CD variable CONFORM_GIT: the Git URL that conform is
# installed from.
conformance:
  image: rust:latest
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
