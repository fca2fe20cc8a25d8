# What every story here needs. A story takes caext's path, works in a scratch folder, and exits 0 if caext behaves rightly.
P=$(readlink -f "${1:?usage: $0 PATH_TO_CAEXT}")
W=$(mktemp -d); trap 'cd /; rm -rf "$W"' EXIT; cd "$W" || exit 2
export CAEXT_CACHE="$W/cache"

# One satisfiable formula for each operator in OPS.
mkdir set
for op in ${OPS-bvadd bvsub bvmul bvudiv bvurem bvand bvor bvxor bvshl bvlshr bvashr bvnand}; do
  echo "(declare-const x (_ BitVec 4))(declare-const y (_ BitVec 4))(assert (= ($op x y) #x2))(check-sat)" > "set/$op.smt2"
done

cx() { timeout -k 5 "${T:-120}" prlimit --as=4000000000 "$P" "$@"; }

# raw LINE: makes ./solver a stand-in that runs this shell line whatever it is asked.
raw() { printf '#!/bin/sh\n[ -f "$1" ] || { echo "1.0"; exit; }\n%s\n' "$1" > solver; chmod +x solver; }

# build OP...: makes ./solver a stand-in that wrongly says unsat on scripts with one of these operators.
build() { raw "$(for op; do echo "grep -q $op \"\$1\" && { echo unsat; exit; }"; done; echo "exec '$P' solve \"\$1\"")"; }

# night NAME FLAG...: a gated run. S is the solver, FAIL the gate, TO the time limit and RT the time for reducing.
night() {
  local name=$1 code; shift
  cx run set --solver "${S:-mine=./solver {\}}" -j 1 --timeout "${TO:-5}" --reduce-time "${RT:-2}" --ledger ledger \
    --fail-on "${FAIL:-regression}" --out "$name" "$@" > "$name.log" 2>&1
  code=$?; echo "[$name] exit $code: $(tail -n 1 "$name.log" | sed 's/ The report is.*//')"; return $code
}

why() { grep -h '"reason"' "$1/history.json" | sort -u | sed 's/^ */    /'; }


# mute OP...: makes ./solver a stand-in that says unknown on scripts with one of these operators.
mute() { raw "$(for op; do echo "grep -q $op \"\$1\" && { echo unknown; exit; }"; done; echo "exec '$P' solve \"\$1\"")"; }

# unjudged ANSWER: adds a file that nobody can judge, and makes ./solver give this answer on it.
unjudged() {
  echo '(declare-const s String)(assert (str.in_re s (re.+ (str.to_re "ab"))))(check-sat)' > set/string.smt2
  raw "grep -q String \"\$1\" && { echo $1; exit; }; exec '$P' solve \"\$1\""
}

# alone NAME FLAG...: a run without a ledger.
alone() { cx run set --solver 'mine=./solver {}' -j 1 --timeout 5 --reduce-time 0 --out "$@" > "$1.log" 2>&1; }

# exits CODE COMMAND...: ends the story unless the command exits with this code.
exits() { local code=$1; shift; "$@"; [ $? = "$code" ] || { echo "not $code: $*"; tail ./*.log; exit 1; }; }
