# How each sample is run: on a CPU when the kit is made, and then on the GPU. It needs `kit`, `scratch` and a
# function `slipface`.
# shellcheck shell=bash disable=SC2154

sample_names() {
  local file
  echo walker
  for file in "$kit"/samples/*.toml "$kit"/samples/*/*.toml; do
    file=${file%/scene.toml}
    basename "$file" .toml
  done
}

# sample_arguments NAME. Sets `arguments`.
sample_arguments() {
  local file
  arguments=("$kit/samples/beach.png" --model avalanche --cell-size 0.01 --height-scale 1 --frames 72
    --collider "$kit/samples/walker.glb" --collider-origin centre --collider-offset "0,0.2,0")
  for file in "$kit/samples/$1"{.toml,/scene.toml} "$kit"/samples/*/"$1.toml"; do
    [[ ! -f $file ]] || arguments=(--config "$file")
  done
}

# whole_run NAME SUMS [OPTION...]. Writes the checksum of each file that the sample gives.
whole_run() {
  sample_arguments "$1"
  local status=0
  slipface run "${arguments[@]}" -o "$scratch/$1" --quiet "${@:3}" || status=$?
  (cd "$scratch/$1" 2>/dev/null && md5sum -- *.*) >"$2" || true
  rm -rf "${scratch:?}/$1"
  return $status
}

# small_run NAME LOG. Logs each kernel of a copy on few cells, which is quick enough to read back every time.
small_run() {
  sample_arguments "$1"
  local status=0 smaller=(--resolution 80 --frames 36-36)
  # Dunes need their cells, and so are only cut short.
  [[ ${arguments[0]} != --config || $(<"${arguments[1]}") != *'"dunes"'* ]] || smaller=(--frames 1)
  slipface run "${arguments[@]}" -o "$scratch/$1" --quiet --layers height "${smaller[@]}" --kernel-log "$2" || status=$?
  rm -rf "${scratch:?}/$1"
  return $status
}
