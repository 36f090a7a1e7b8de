// What the arithmetic decoder is asked, and what it keeps of a context.
package hw266_cabac_core_pkg;
  import hw266_cabac_pkg::op_e;

  typedef logic [8:0] ctx_idx_t;

  typedef struct packed {
    op_e op;
    ctx_idx_t ctx_idx;
    logic [2:0] count;
    logic stops_at_zero;
  } step_t;

  // pStateIdx0 and pStateIdx1.
  typedef struct packed {
    logic [9:0]  fast;
    logic [13:0] slow;
  } estimate_t;

  // What a decision takes of an estimate: valMps, and the high bits of the other bin's probability.
  typedef struct packed {
    logic most_probable;
    logic [4:0] probability;
  } odds_t;

  // Damage, by its cause.
  typedef struct packed {logic truncated, bad_start, bad_end;} damage_t;
endpackage
