// The predictor palette. For each unit it builds the current palette, an entry a cycle, and updates itself with it.
//
// Colours stay where they are in RAM; the predictor is a list of their addresses. The update is a move to the front:
// entry k of the palette leaves its place in the list for place k, and those between step back by one. A signalled
// entry takes the address in the last place, whose colour is the one to drop out. So the entries that a unit does not
// reuse cost no time. In a dual tree, luma has places 0 to 30 and chroma 32 to 62.
//
// A command takes one cycle for each step and one more. The last entry of a palette is written in the second cycle
// after its unit is first offered.
module hw266_palette_predictor
  import hw266_palette_pkg::*;
  import hw266_palette_stage_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter bit          Wavefronts  = 1'b1
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic   entry_valid_i,
    output logic   entry_ready_o,
    input  entry_t entry_i,

    output logic  unit_valid_o,
    input  logic  unit_ready_i,
    output unit_t unit_o,

    output logic                        palette_write_o,
    output palette_addr_t               palette_addr_o,
    output logic [2:0][MaxBitDepth-1:0] palette_colour_o
);
  localparam int unsigned Places = 63;

  typedef logic [2:0][MaxBitDepth-1:0] colour_t;
  typedef enum logic [1:0] {
    StepReuse,
    StepSignal,
    StepSave,
    StepRestore
  } step_e;
  typedef struct packed {
    step_e      kind;
    logic [1:0] bank;
    logic [5:0] to;
  } step_t;

  // Stage 1: choose the next step of the command.

  logic [5:0] steps_q;
  logic [4:0] signalled_q;
  logic [1:0] bank_q;
  logic [Places-1:0] flags, flags_q;
  logic [5:0] first_flag, from;
  logic is_unit, is_chroma, has_step, stepping;
  step_t step;
  colour_t signalled;

  assign is_unit   = cmd_i.op == OpUnit;
  assign is_chroma = cmd_i.tree == TreeChroma;
  assign flags     = steps_q == '0 ? Places'(cmd_i.reuse_flags) : flags_q;

  // A tree, so that the search is three levels deep and not 63.
  function automatic logic [5:0] lowest_set(logic [63:0] bits);
    logic [7:0] any;
    logic [7:0][2:0] within_group;
    logic [2:0] group = '0;
    for (int g = 7; g >= 0; g--) begin
      any[g] = |bits[8*g+:8];
      within_group[g] = '0;
      for (int i = 7; i >= 0; i--) if (bits[8*g+i]) within_group[g] = 3'(i);
      if (any[g]) group = 3'(g);
    end
    return {group, within_group[group]};
  endfunction

  assign first_flag = lowest_set(64'(flags));

  always_comb begin
    step.bank = bank_q;
    step.to   = steps_q | {is_chroma, 5'd0};
    if (!is_unit) begin
      step.kind = cmd_i.op == OpSave ? StepSave : StepRestore;
      has_step = cmd_i.op != OpReset && steps_q != 6'(Places);
      from = steps_q;
    end else if (flags != '0) begin
      step.kind = StepReuse;
      has_step = 1'b1;
      from = first_flag | {is_chroma, 5'd0};
    end else begin
      step.kind = StepSignal;
      has_step = signalled_q != cmd_i.num_signalled[4:0];
      from = cmd_i.dual_tree && !is_chroma ? 6'd30 : 6'd62;
    end
  end

  assign entry_ready_o = cmd_valid_i && has_step && step.kind == StepSignal;
  assign stepping      = cmd_valid_i && has_step && (step.kind != StepSignal || entry_valid_i);
  assign unit_valid_o  = cmd_valid_i && !has_step && is_unit;
  assign cmd_ready_o   = !has_step && (!is_unit || unit_ready_i);

  // The luma of a local dual tree shares its predictor with units that have chroma, and leaves them mid-grey.
  always_comb begin
    for (int c = 0; c < 3; c++) begin
      signalled[c] = entry_i.colour[c][MaxBitDepth-1:0];
      if (c > 0 && cmd_i.tree == TreeLuma) signalled[c] = MaxBitDepth'(1) << (cmd_i.bit_depth[4:0] - 1'b1);
    end
  end

  always_comb begin
    unit_o.x = cmd_i.x;
    unit_o.y = cmd_i.y;
    unit_o.log2_width = cmd_i.log2_width;
    unit_o.log2_height = cmd_i.log2_height;
    unit_o.transpose = cmd_i.transpose;
    unit_o.has_luma = !is_chroma;
    unit_o.has_chroma = cmd_i.tree != TreeLuma && cmd_i.chroma_format_idc != 2'd0;
    unit_o.sub_x = !is_chroma && cmd_i.chroma_format_idc != 2'd3;
    unit_o.sub_y = !is_chroma && cmd_i.chroma_format_idc == 2'd1;
    unit_o.bank = bank_q;
    unit_o.palette_size = steps_q[4:0];
    unit_o.has_runs = steps_q > 6'(!cmd_i.escape_present);
    unit_o.bit_depth = cmd_i.bit_depth[4:0];
    for (int c = 0; c < 3; c++) unit_o.qp[c] = cmd_i.qp[c][6:0];
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      steps_q <= '0;
      signalled_q <= '0;
      bank_q <= '0;
    end else if (cmd_valid_i && cmd_ready_o) begin
      steps_q <= '0;
      signalled_q <= '0;
      if (is_unit) bank_q <= bank_q == 2'(PaletteBanks - 1) ? '0 : bank_q + 1'b1;
    end else if (stepping) begin
      steps_q <= steps_q + 1'b1;
      if (step.kind == StepSignal) signalled_q <= signalled_q + 1'b1;
    end
  end

  always_ff @(posedge clk_i) begin
    if (stepping) flags_q <= flags & (flags - 1'b1);
  end

  // The later stages never stall: move in the list, access the colour, write it on.

  logic move_valid_q, access_valid_q, write_valid_q;
  step_t move_q, access_q, write_q;
  colour_t move_colour_q, access_colour_q, write_colour_q;
  logic [5:0] from_q, address_q;
  logic [Places-1:0][5:0] list_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) {move_valid_q, access_valid_q, write_valid_q} <= '0;
    else {move_valid_q, access_valid_q, write_valid_q} <= {stepping, move_valid_q, access_valid_q};
  end

  always_ff @(posedge clk_i) begin
    {move_q, access_q, write_q} <= {step, move_q, access_q};
    {move_colour_q, access_colour_q, write_colour_q} <= {signalled, move_colour_q, access_colour_q};
    from_q <= from;
    address_q <= list_q[from_q];
  end

  // Any order of the addresses will do for an empty predictor, so a reset command leaves the list as it is.
  for (genvar place = 0; place < Places; place++) begin : gen_list
    logic [5:0] ahead;
    logic steps_back;
    if (place == 0) begin : gen_front
      assign {steps_back, ahead} = '0;
    end else begin : gen_rest
      assign steps_back = move_q.to < 6'(place) && 6'(place) <= from_q;
      assign ahead = list_q[place-1];
    end

    always_ff @(posedge clk_i or negedge rst_ni) begin
      if (!rst_ni) list_q[place] <= 6'(place);
      else if (move_valid_q && move_q.to == 6'(place)) list_q[place] <= list_q[from_q];
      else if (move_valid_q && steps_back) list_q[place] <= ahead;
    end
  end

  colour_t predicted, saved;
  logic stores;
  assign stores = access_q.kind inside {StepSignal, StepRestore};

  hw266_ram #(
      .Width($bits(colour_t)),
      .Depth(Places)
  ) u_colours (
      .clk_i,
      .write_i     (access_valid_q && stores),
      .write_addr_i(address_q),
      .write_data_i(access_q.kind == StepSignal ? access_colour_q : saved),
      .read_i      (access_valid_q && !stores),
      .read_addr_i (address_q),
      .read_data_o (predicted)
  );

  if (Wavefronts) begin : gen_saved
    // In list order, so that the list itself needs no copy.
    hw266_ram #(
        .Width($bits(colour_t)),
        .Depth(Places)
    ) u_saved (
        .clk_i,
        .write_i     (write_valid_q && write_q.kind == StepSave),
        .write_addr_i(write_q.to),
        .write_data_i(predicted),
        .read_i      (move_valid_q && move_q.kind == StepRestore),
        .read_addr_i (move_q.to),
        .read_data_o (saved)
    );
  end else begin : gen_no_saved
    assign saved = '0;
  end

  assign palette_write_o  = write_valid_q && write_q.kind inside {StepReuse, StepSignal};
  assign palette_addr_o   = '{bank: write_q.bank, index: write_q.to[4:0]};
  assign palette_colour_o = write_q.kind == StepSignal ? write_colour_q : predicted;

  // The layouts have room for more than this instance needs.
  logic unused_bits;
  assign unused_bits = ^{cmd_i, entry_i, write_q.to[5]};

`ifndef SYNTHESIS
  // A simulator without unknown values can miss these resets at the ports.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |->
      {steps_q, signalled_q, bank_q, move_valid_q, access_valid_q, write_valid_q} == '0)
  else $error("a command is under way after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
