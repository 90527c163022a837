#!/bin/sh
# Has bin/verifier check the proof that it is correct. bootstrap.mm0 says what that means.
# `./check PEER` also gives the proof to another verifier, such as mm0-c.
set -eu
peer=${1:+$(realpath "$(command -v "$1" || echo "$1")")}
cd "$(dirname "$0")"

sha256sum --check --quiet SHA256SUMS
echo "the files have their checksums"

# 4'15 is the numeral for 0x4F.
in_file=$(od -An -v -tu1 -w1 bin/verifier | awk '{ print ($1 < 16 ? $1 : int($1 / 16) "\047" $1 % 16) " ::" }')
in_spec=$(sed -n '/^def Verifier: nat = \$$/,/^nil \$;$/p' bootstrap.mm0 | sed '1d; $d; s/:: /::\n/g')
if [ "$in_file" != "$in_spec" ]; then
  echo "bootstrap.mm0 is about other bytes than those of bin/verifier" >&2
  exit 1
fi
echo "bootstrap.mm0 is about the bytes of bin/verifier"

for verifier in bin/verifier ${peer:+"$peer"}; do
  "$verifier" bootstrap.mmb <bootstrap.mm0
  echo "$verifier accepts the proof"
done
sed -n '/^theorem Verifier_Valid/,/;$/p' bootstrap.mm0
