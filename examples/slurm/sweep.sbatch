#!/bin/bash
# One sweep as a Slurm job array. Submit it from the root of the repository, with phalanx on the PATH of every node:
#
#   job=$(sbatch --parsable examples/slurm/sweep.sbatch)
#   sbatch --dependency=afterany:$job --wrap 'phalanx merge results/study'
#
# With afterany the merge starts even if a shard exits with 1, as after an invalid run. It names any unfinished shard.
# A shard that ran out of time resumes when it is submitted again: sbatch --array=3,7 examples/slurm/sweep.sbatch
#SBATCH --job-name=phalanx-sweep
#SBATCH --array=1-16
#SBATCH --cpus-per-task=4
#SBATCH --mem=2G
#SBATCH --time=01:00:00

# The last number of --array. SLURM_ARRAY_TASK_COUNT would be wrong when only some shards are submitted again.
shards=16

# With exec, Slurm's SIGTERM reaches Phalanx itself.
exec phalanx sweep examples/paper.toml \
  --vary controller.kind=irl,riccati,fixed-time \
  --vary followers.initial_scale=0.5:2.5:9 \
  --set noise.measurement=0.001 \
  --seeds 100 \
  --jobs "${SLURM_CPUS_PER_TASK:-1}" \
  --shard "$SLURM_ARRAY_TASK_ID/$shards" \
  --out "results/study/shard-$SLURM_ARRAY_TASK_ID" \
  --no-report
