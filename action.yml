name: ftx ci
description: Check fault tree models against their rules, limits and baseline

inputs:
  directory:
    description: The folder that holds the models and ftx.toml
    default: "."
  base:
    description: The git revision to compare with; empty for none
    default: ${{ github.event.pull_request.base.sha }}
  sarif:
    description: A file to write SARIF 2.1.0 to
    default: ""
  junit:
    description: A file to write JUnit XML to
    default: ""
  time-limit:
    description: Seconds for each model
    default: ""
  memory-limit:
    description: Memory for each model, such as 4G
    default: ""
  python-version:
    description: The Python that runs ftx, 3.11 or later
    default: "3.12"

# Inputs reach the scripts through the environment, so that none is ever read as shell code.
runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v5
      with:
        python-version: ${{ inputs.python-version }}
        update-environment: false

    - id: install
      name: Install ftx
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        "$PYTHON" -m venv "$RUNNER_TEMP/ftx"
        scripts="$RUNNER_TEMP/ftx/bin"
        [ -d "$scripts" ] || scripts="$RUNNER_TEMP/ftx/Scripts"
        "$scripts/python" -m pip install --quiet "$GITHUB_ACTION_PATH"
        echo "program=$scripts/ftx" >> "$GITHUB_OUTPUT"

    - id: check
      name: Check the models
      shell: bash
      env:
        PROGRAM: ${{ steps.install.outputs.program }}
        DIRECTORY: ${{ inputs.directory }}
        BASE: ${{ inputs.base }}
        SARIF: ${{ inputs.sarif }}
        JUNIT: ${{ inputs.junit }}
        TIME_LIMIT: ${{ inputs.time-limit }}
        MEMORY_LIMIT: ${{ inputs.memory-limit }}
      run: |
        summary="$RUNNER_TEMP/ftx-summary.md"
        rm -f "$summary"
        # A cache that came with the checkout must not vouch for the models beside it.
        options=(--no-cache --annotations "--markdown=$summary")
        if [ -n "$BASE" ]; then
          # The default checkout holds one commit only.
          if ! git -C "$DIRECTORY" cat-file -e --end-of-options "$BASE^{commit}" 2>/dev/null; then
            fetch=(--quiet --no-tags)
            # A depth would make a full clone shallow for the steps that follow.
            [ "$(git -C "$DIRECTORY" rev-parse --is-shallow-repository)" = false ] || fetch+=(--depth=1)
            git -C "$DIRECTORY" fetch "${fetch[@]}" --end-of-options origin "$BASE"
            BASE=$(git -C "$DIRECTORY" rev-parse FETCH_HEAD)
          fi
          options+=("--base=$BASE")
        fi
        [ -z "$SARIF" ] || options+=("--sarif=$SARIF")
        [ -z "$JUNIT" ] || options+=("--junit=$JUNIT")
        [ -z "$TIME_LIMIT" ] || options+=("--time-limit=$TIME_LIMIT")
        [ -z "$MEMORY_LIMIT" ] || options+=("--memory-limit=$MEMORY_LIMIT")
        status=0
        "$PROGRAM" ci "${options[@]}" -- "$DIRECTORY" || status=$?
        [ ! -f "$summary" ] || cat "$summary" >> "$GITHUB_STEP_SUMMARY"
        exit "$status"
