#!/usr/bin/env bash
# Counts the closed, simply typable terms of size 9 on one core, beside a peer.
# Usage: benches/count.sh ['PEER COMMAND']      Needs hyperfine and GNU time.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo build --release --quiet
count=(target/release/derivant count rules/samples/curry.rules 'empty |- ?e : _' --jobs 1 --size)

hyperfine --warmup 1 --runs 10 --command-name derivant "$(printf '%q ' "${count[@]}") 9" "$@"
for size in 5 7 9 10; do
  env time --format "size $size: peak memory %M kB" "${count[@]}" "$size"
done
