# Set OVIRT_URL, OVIRT_USERNAME, OVIRT_PASSWORD (masked), OVIRT_CAFILE (of the type File) and PULUMI_ACCESS_TOKEN (masked)
# among the project's CI/CD variables. The runners must reach the engine.
stages: [test, deploy]

default:
  image:
    name: pulumi/pulumi-nodejs:latest
    entrypoint: [""]
  before_script:
    - npm ci

test:
  stage: test
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  script:
    - npm test

preview:
  stage: deploy
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - pulumi preview --stack prod --refresh --run-program --diff

apply:
  stage: deploy
  resource_group: prod # One update at a time.
  rules:
    - if: $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  script:
    - pulumi up --stack prod --refresh --run-program --yes

drift:
  stage: deploy
  resource_group: prod
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  script:
    - npx pulumi-ovirt drift --stack prod --format markdown > drift.md
  after_script:
    - cat drift.md
  artifacts:
    when: always
    paths: [drift.md]
