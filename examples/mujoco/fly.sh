#!/usr/bin/env bash
# fly.sh LIBRARY [SEED [no-model]]: learns in MuJoCo, exports what was learned, and flies the mission again with the exported C, in float.
# LIBRARY is the folder of libphalanx and phalanx.h. Needs `phalanx` (or PHALANX_TOOL), a C compiler and MuJoCo. Writes into the current folder.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
library=$(cd "${1:?Name the folder of libphalanx.}" && pwd)
shift
read -ra compile <<<"${CC:-cc} -std=c99 -O1 -Wall -Wextra -Werror ${CFLAGS:-}"

"${compile[@]}" "$here/mission.c" "$here/learning.c" -I"$library" -L"$library" -Wl,-rpath,"$library" -lphalanx -lmujoco -lm -o learning
printf 'Learning: '
./learning "$here/quadrotors.xml" "$@"

for id in 1 2 3 4; do
  "${PHALANX_TOOL:-phalanx}" export "$here/quadrotors.toml" --controller "learned-$id.json" --id $id --out c >"export-$id.txt"
done
"${compile[@]}" -DPHALANX_FLOAT "$here/mission.c" "$here/exported.c" -Ic c/quadrotors_?.c -lmujoco -lm -o exported
printf 'Exported: '
./exported "$here/quadrotors.xml" "$@"
