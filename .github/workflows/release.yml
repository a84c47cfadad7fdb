# A tag such as v0.1.0 builds, tries and publishes a binary for each system.
name: Release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read
defaults:
  run:
    shell: bash
jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { system: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { system: macos-latest, target: aarch64-apple-darwin }
          - { system: macos-15-intel, target: x86_64-apple-darwin }
          - { system: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.system }}
    env:
      # So that Windows needs no Visual C++ runtime beside the program.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - run: cargo test --release --locked
      - name: The example book gives the same numbers on this system
        run: target/release/yearbook check --output github
      - name: Pack
        run: |
          name="yearbook-${GITHUB_REF_NAME//\//-}-${{ matrix.target }}"
          mkdir -p dist "$name"
          cp README.md LICENSE-MIT LICENSE-APACHE "$name"
          cp -r docs "$name"
          if [ "$RUNNER_OS" = Windows ]; then
            cp target/release/yearbook.exe "$name" && 7z a "dist/$name.zip" "$name"
          else
            cp target/release/yearbook "$name" && tar czf "dist/$name.tar.gz" "$name"
          fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist
  publish:
    if: startsWith(github.ref, 'refs/tags/')
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum yearbook-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes yearbook-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
