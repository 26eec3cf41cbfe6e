#!/usr/bin/env bash
# Learns the Crazyflie example, exports each follower, and runs it in float on an emulated Cortex-M4. Exits with 1 if a target is missed.
# Needs `phalanx` (or PHALANX_TOOL), and Debian's gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm.
# Arguments, such as --set KEY=VALUE, go to phalanx.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
phalanx=${PHALANX_TOOL:-phalanx}
scenario=$here/../../examples/crazyflie.toml
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

flags=(-std=c99 -O2 -Wall -Wextra -Werror -DPHALANX_FLOAT -mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard)
"$phalanx" run "$scenario" --no-report --out learned "$@" >/dev/null
for id in 1 2 3 4; do
  name=crazyflie_$id
  echo "-- Follower $id"
  "$phalanx" export "$scenario" --controller learned/controller.json --id $id --out c "$@" >/dev/null
  arm-none-eabi-gcc "${flags[@]}" -c "c/$name.c"
  arm-none-eabi-size "$name.o" | awk 'NR == 2 { print "Flash, without libm:", $1, "bytes. Static RAM:", $2 + $3, "bytes." }'
  arm-none-eabi-gcc "${flags[@]}" -Ic -DTEAM=crazyflie -DNAME=$name "-DCHECK_FILE=\"${name}_check.c\"" "$here/bench.c" "$name.o" \
    --specs=rdimon.specs -Wl,--section-start=.vectors=0 -lm -o bench.elf
  timeout 60 qemu-system-arm -M mps2-an386 -nic none -display none -serial none -monitor none -semihosting -icount shift=0 -kernel bench.elf
done
