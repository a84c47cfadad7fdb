# Checks on every push that the reports still give the numbers in yearbook.lock.
# Set the repository variable YEARBOOK_GIT to the address of the Yearbook sources that your office uses.
name: Reports
on: [push, pull_request]
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - id: installed
        uses: actions/cache@v4
        with:
          path: ~/.cargo/bin/yearbook
          key: yearbook-YEARBOOK_VERSION-${{ runner.os }}
      - if: steps.installed.outputs.cache-hit != 'true'
        run: cargo install --locked --git "$YEARBOOK_GIT" --version YEARBOOK_VERSION yearbook
        env:
          YEARBOOK_GIT: ${{ vars.YEARBOOK_GIT }}
      - run: yearbook check --output github
      # A tag is a published edition, so its wording must match too.
      - if: github.ref_type == 'tag'
        run: yearbook check --strict --output github
      - run: yearbook build
      - uses: actions/upload-artifact@v4
        with:
          name: reports
          path: book
