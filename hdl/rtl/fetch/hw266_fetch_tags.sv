// The tags of the reference cache. It looks up one line a cycle, far ahead of the reading of the data. A miss takes
// the oldest line of its set at once, and says which group used that line last.
module hw266_fetch_tags
  import hw266_fetch_core_pkg::*;
#(
    parameter  int unsigned Lines    = 16,
    parameter  int unsigned Ways     = 1,
    localparam int unsigned LineBits = $clog2(Lines / Banks)  // of a line in its bank
) (
    input logic clk_i,
    input logic rst_ni,

    // Empties the cache, a set a cycle. No lookup may be under way.
    input logic invalidate_i,

    input  logic    in_valid_i,
    output logic    in_ready_o,
    input  lookup_t in_i,

    // Whether both of the following would be taken.
    input logic ready_i,

    output logic                miss_valid_o,
    output logic [        25:0] miss_address_o,
    output logic [LineBits+1:0] miss_line_o,      // the bank lowest
    output logic                miss_evicts_o,
    output count_t              miss_last_use_o,
    output count_t              group_count_o,    // those before the current one

    output logic                           group_valid_o,
    output group_t                         group_o,
    output logic   [Banks-1:0]             group_banks_o,
    output logic   [Banks-1:0][LineBits-1:0] group_lines_o,
    output count_t                         group_misses_o  // before the current lookup
);
  localparam int unsigned Sets = Lines / Ways, SetBits = $clog2(Sets), WayBits = Ways > 1 ? $clog2(Ways) : 1;

  typedef logic [SetBits-1:0] index_t;
  typedef logic [WayBits-1:0] way_t;

  typedef struct packed {
    logic [4:0] plane;
    logic [12:0] row;
    logic [10:0] column;  // without the bank
  } tag_t;

  typedef struct packed {
    way_t oldest;
    logic [Ways-1:0] valid;
    tag_t [Ways-1:0] tags;
    count_t [Ways-1:0] last_uses;
  } set_t;

  index_t index, index_q, written_index_q, swept_q;
  tag_t tag_q;
  set_t read_set, set, updated, updated_q, bypassed_q;
  way_t way;
  logic [Ways-1:0] holds, bypassed_holds;
  logic sweeping_q, valid_q, ends_group_q, bypasses_q, advances, takes, decides, hits, writes_q, is_deciding, is_writing;
  logic [25:0] row_lines_q, column_line_q;
  logic [Banks-1:0] banks_q;
  logic [Banks-1:0][LineBits-1:0] lines_q;

  // Columns and planes are shifted against each other, so that a tall window, and the same place in each reference,
  // spread over the sets.
  assign index =
      index_t'({32'(in_i.row) + 32'(in_i.column[12:2]) * 19 + 32'(in_i.plane.number) * 11, in_i.column[1:0]});
  assign advances = !valid_q || ready_i;
  assign in_ready_o = advances && !sweeping_q;
  assign takes = in_valid_i && in_ready_o;
  assign decides = valid_q && ready_i;
  // A set is written a cycle after its decision, so the next two lookups take it from here.
  assign is_deciding = valid_q && index == index_q;
  assign is_writing = writes_q && index == written_index_q;
  assign set = bypasses_q ? bypassed_q : read_set;

  hw266_ram #(
      .Width($bits(set_t)),
      .Depth(Sets)
  ) u_sets (
      .clk_i,
      .write_i     (writes_q || sweeping_q),
      .write_addr_i(sweeping_q ? swept_q : written_index_q),
      .write_data_i(sweeping_q ? '0 : updated_q),
      .read_i      (takes && !is_writing),
      .read_addr_i (index),
      .read_data_o (read_set)
  );

  for (genvar each = 0; each < Ways; each++) begin : gen_way
    assign bypassed_holds[each] = bypassed_q.valid[each] && bypassed_q.tags[each] == tag_q;
  end

  hw266_fetch_match #(
      .Ways   (Ways),
      .TagBits($bits(tag_t))
  ) u_match (
      .tag_i           (tag_q),
      .valid_i         (read_set.valid),
      .tags_i          (read_set.tags),
      .bypasses_i      (bypasses_q),
      .bypassed_holds_i(bypassed_holds),
      .holds_o         (holds),
      .hits_o          (hits)
  );

  always_comb begin
    way = hits ? '0 : set.oldest;
    for (int each = 0; each < Ways; each++) if (holds[each]) way |= way_t'(each);
    updated = set;
    if (!hits && Ways > 1) updated.oldest = set.oldest + 1'b1;
    miss_evicts_o   = 1'b0;
    miss_last_use_o = '0;
    for (int each = 0; each < Ways; each++) begin
      if (holds[each]) updated.last_uses[each] = group_count_o;
      if (!hits && set.oldest == way_t'(each)) begin
        updated.valid[each] = 1'b1;
        updated.tags[each] = tag_q;
        updated.last_uses[each] = group_count_o;
      end
      if (set.oldest == way_t'(each)) begin
        miss_evicts_o   = set.valid[each];
        miss_last_use_o = set.last_uses[each];
      end
    end
  end

  assign miss_valid_o = decides && !hits;
  assign miss_address_o = row_lines_q + column_line_q;
  assign miss_line_o = {LineBits'(32'(index_q) / Banks * Ways + 32'(way)), index_q[1:0]};
  assign group_valid_o = decides && ends_group_q;

  always_comb begin
    group_banks_o = banks_q;
    group_lines_o = lines_q;
    group_banks_o[index_q[1:0]] = 1'b1;
    group_lines_o[index_q[1:0]] = miss_line_o[2+:LineBits];
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      sweeping_q <= 1'b0;
      swept_q <= '0;
      valid_q <= 1'b0;
      writes_q <= 1'b0;
      banks_q <= '0;
      group_misses_o <= '0;
      group_count_o <= '0;
    end else begin
      sweeping_q <= invalidate_i || (sweeping_q && swept_q != '1);
      if (invalidate_i) swept_q <= '0;
      else if (sweeping_q) swept_q <= swept_q + 1'b1;
      if (advances) valid_q <= takes;
      writes_q <= decides;
      if (decides) banks_q <= ends_group_q ? '0 : group_banks_o;
      if (miss_valid_o) group_misses_o <= group_misses_o + 1'b1;
      if (group_valid_o) group_count_o <= group_count_o + 1'b1;
    end
  end

  always_ff @(posedge clk_i) begin
    if (takes) begin
      index_q <= index;
      bypasses_q <= is_deciding || is_writing;
      bypassed_q <= is_deciding ? updated : updated_q;
      tag_q <= '{plane: in_i.plane.number, row: in_i.row, column: in_i.column[12:2]};
      row_lines_q <= 26'(in_i.row) * 26'(in_i.plane.stride);
      column_line_q <= in_i.plane.first_line + 26'(in_i.column);
      ends_group_q <= in_i.ends_group;
      group_o <= in_i.group;
    end
    if (decides) begin
      updated_q <= updated;
      written_index_q <= index_q;
      lines_q <= group_lines_o;
    end
  end

`ifndef SYNTHESIS
  hw266_reset_check #(SetBits + Banks + 2 * $bits(count_t) + 3) u_reset_check (
      clk_i, rst_ni, {sweeping_q, swept_q, valid_q, writes_q, banks_q, group_misses_o, group_count_o});
`endif
endmodule
