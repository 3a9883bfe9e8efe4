% The Progressive Party Problem, for Gecode. peer_minizinc.py adds the data and the solve item.
include "alldifferent.mzn";
include "bin_packing_load.mzn";

int: boats;
int: periods;
set of int: Boat = 1..boats;
set of int: Period = 1..periods;
array[Boat] of int: capacity;
array[Boat] of int: crew;
set of Boat: May;    % the boats that may host
set of Boat: Must;   % and those that must
set of int: Counts;  % the allowed numbers of hosts

set of Boat: Roaming = Boat diff Must;
set of Boat: Free = May diff Must;

array[Boat] of var bool: hosts;
array[Boat, Period] of var May: at :: add_to_output;
% Defined by a constraint: given in its declaration, MiniZinc 2.6 loses the bounds stated below.
var Counts: host_count;
constraint host_count = sum(hosts);

% Hosts stay aboard, and everyone else is on a host that has room.
constraint forall(b in Must)(hosts[b]);
constraint forall(b in Boat, t in Period)(hosts[b] <-> at[b, t] = b);
constraint forall(t in Period)(
  let { array[Boat] of var 0..max(capacity): aboard } in
  bin_packing_load(aboard, [at[b, t] | b in Boat], crew) /\
  forall(h in Boat)(aboard[h] <= capacity[h] * hosts[h])
);

% No two crews meet twice. For a guest and a host, that forbids a second visit.
constraint forall(b in Boat diff May)(alldifferent([at[b, t] | t in Period]) :: domain);
constraint forall(b in Free, h in Must)(sum(t in Period)(at[b, t] = h) <= 1);
constraint forall(a, b in Roaming where a < b)(sum(t in Period)(at[a, t] = at[b, t]) <= 1);

% Implied: the hosts hold everyone, and a guest needs a new host in each period.
constraint sum(h in May)(capacity[h] * hosts[h]) >= sum(crew);
array[int] of int: rooms = reverse(sort([capacity[b] | b in Free]));
int: unseated = sum(crew) - sum(b in Must)(capacity[b]);
int: more_hosts = sum(k in index_set(rooms))(sum(i in 1..k - 1)(rooms[i]) < unseated);
constraint host_count >= card(Must) + more_hosts;
constraint host_count >= min(periods, boats);

% Symmetry: of two equal crews, the roomier boat may as well host.
constraint forall(a, b in Free where crew[a] = crew[b])(
  (capacity[a] < capacity[b] \/ (capacity[a] = capacity[b] /\ a > b)) -> (hosts[a] -> hosts[b])
);

% Few and roomy hosts first, then one period at a time, the hardest and largest crews first.
array[int] of Boat: by_room = sort_by(Boat, [-capacity[b] * max(capacity) + crew[b] | b in Boat]);
array[int] of Boat: by_crew = sort_by(Boat, [-crew[b] | b in Boat]);
ann: period_by_period = seq_search(
  [
    int_search([host_count], input_order, indomain_min),
    bool_search([hosts[b] | b in by_room], input_order, indomain_max)
  ] ++
  [int_search([at[b, t] | b in by_crew], first_fail, indomain_random) | t in Period]
);
