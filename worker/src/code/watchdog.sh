# Leads a simulator's process group. Its input ends when the worker drops it or dies, even by
# SIGKILL. It then ends all that the simulator has started, and removes the folder $1.
trap '' HUP INT TERM
read -r _

# Each process as: id, state, parent, group.
list_processes() {
    if [ -r /proc/self/stat ]; then
        cat /proc/[0-9]*/stat | sed 's/ (.*) / /'
    else
        ps -A -o pid= -o state= -o ppid= -o pgid=
    fi
}

# The living members of the group, the processes named in $1, and all that descend from them.
list_family() {
    list_processes | awk -v leader=$$ -v named="$1" '
        $2 !~ /^Z/ { parent[$1] = $3; if ($4 == leader) root[$1] = 1 }
        END {
            for (count = split(named, ids); count; count--) root[ids[count]] = 1
            for (id in parent) {
                is_kin = steps = 0
                for (up = id; (up in parent) && up != leader && steps++ < 100; up = parent[up])
                    is_kin = is_kin || (up in root)
                if (is_kin && up != leader) printf "%s ", id
            }
        }'
}

# A process that has left the group and lost its parent is known only by what it has inherited.
marked=$(grep -lsxzF "BMUST_FOLDER=$1/files" /proc/[0-9]*/environ | cut -d/ -f3 | tr '\n' ' ')
family=$(list_family "$marked")
if [ -n "$family" ]; then
    # Python's resource tracker outlives SIGTERM, and then frees the shared memory of the others.
    kill -s TERM $family
    for _ in 1 2 3 4 5 6 7 8 9 10; do
        family=$(list_family "$family")
        [ -n "$family" ] || break
        sleep 0.05
    done
    [ -z "$family" ] || kill -s KILL $family
fi
rm -rf -- "$1"
kill -s KILL 0
