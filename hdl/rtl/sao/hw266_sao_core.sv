// The datapath of SAO, for one cell a cycle. It takes an area with a ring around it, and gives the area.
// The controls and the tag that come with a cell are those of the cell that it completes.
module hw266_sao_core
  import hw266_cells_pkg::*;
  import hw266_sao_core_pkg::*;
  import hw266_sao_tables_pkg::SaoStages;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned TagBits = 1
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic                             in_valid_i,
    output logic                             in_ready_o,
    input  logic [3:0][3:0][MaxBitDepth-1:0] in_i,
    input  place_t                           in_place_i,
    input  sao_controls_t                    in_controls_i,
    input  logic [TagBits-1:0]               in_tag_i,

    output logic                             out_valid_o,
    input  logic                             out_ready_i,
    output logic [3:0][3:0][MaxBitDepth-1:0] out_o,
    output logic [TagBits-1:0]               out_tag_o
);
  typedef logic [MaxBitDepth-1:0] sample_t;
  typedef logic signed [MaxBitDepth+1:0] sum_t;

  typedef struct packed {
    logic applies;
    logic [1:0] index;  // of the offset
  } category_t;

  logic window_valid, advances;
  logic [16*MaxBitDepth-1:0] window[3][3];
  sao_controls_t controls;
  logic [TagBits-1:0] tag;

  hw266_cell_window #(
      .CellBits(16 * MaxBitDepth),
      .TagBits ($bits(sao_controls_t) + TagBits)
  ) u_window (
      .clk_i,
      .rst_ni,
      .in_valid_i,
      .in_ready_o,
      .in_i,
      .in_place_i,
      .in_tag_i   ({in_controls_i, in_tag_i}),
      .out_valid_o(window_valid),
      .out_ready_i(advances),
      .out_o      (window),
      .out_tag_o  ({controls, tag})
  );

  // The cell with one more sample on each side, and which of these may be read.
  sample_t samples[6][6];
  logic readable[6][6];

  for (genvar y = 0; y < 6; y++) begin : gen_row
    for (genvar x = 0; x < 6; x++) begin : gen_column
      localparam int Row = (y + 3) / 4, Column = (x + 3) / 4, Lane = (y + 3) % 4 * 4 + (x + 3) % 4;
      assign samples[y][x]  = window[Row][Column][Lane*MaxBitDepth+:MaxBitDepth];
      assign readable[y][x] = !controls.closed[Row][Column];
    end
  end

  function automatic category_t band_category(sample_t own);
    logic [4:0] past_first = 5'(own >> (controls.bit_depth - 5'd5)) - controls.parameters.band_position;
    return '{applies: past_first < 5'd4, index: past_first[1:0]};
  endfunction

  function automatic category_t edge_category(sample_t own, logic [MaxBitDepth:0] one, logic [MaxBitDepth:0] other);
    logic is_readable = one[MaxBitDepth] && other[MaxBitDepth];
    logic [2:0] edge_idx = 3'd2 + 3'(own > sample_t'(one)) + 3'(own > sample_t'(other)) -
        3'(own < sample_t'(one)) - 3'(own < sample_t'(other));
    unique case (edge_idx)
      3'd0: edge_category = '{applies: is_readable, index: 2'd0};
      3'd1: edge_category = '{applies: is_readable, index: 2'd1};
      3'd3: edge_category = '{applies: is_readable, index: 2'd2};
      3'd4: edge_category = '{applies: is_readable, index: 2'd3};
      default: edge_category = '0;
    endcase
  endfunction

  logic [SaoStages:1] valid_q;
  logic [3:0][7:0] offsets_q;
  sample_t white_q;

  assign advances = !out_valid_o || out_ready_i;
  assign out_valid_o = valid_q[SaoStages];

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) valid_q <= '0;
    else if (advances) valid_q <= {valid_q[SaoStages-1:1], window_valid};
  end

  always_ff @(posedge clk_i) begin
    if (advances) begin
      offsets_q <= controls.parameters.offsets;
      white_q   <= ~(sample_t'('1) << controls.bit_depth);
    end
  end

  function automatic sample_t add_offset(sample_t own, category_t category);
    sum_t sum = sum_t'(own) + (category.applies ? sum_t'($signed(offsets_q[category.index])) : '0);
    return sum[MaxBitDepth+1] ? '0 : |(sum & ~sum_t'(white_q)) ? white_q : sample_t'(sum);
  endfunction

  for (genvar y = 1; y <= 4; y++) begin : gen_line
    for (genvar x = 1; x <= 4; x++) begin : gen_lane
      // The two samples that SaoEoClass compares with, each below whether it may be read.
      logic [MaxBitDepth:0] one, other;
      sample_t own_q, sum_q;
      category_t category_q;

      always_comb begin
        unique case (controls.parameters.eo_class)
          2'd0: {one, other} = {readable[y][x-1], samples[y][x-1], readable[y][x+1], samples[y][x+1]};
          2'd1: {one, other} = {readable[y-1][x], samples[y-1][x], readable[y+1][x], samples[y+1][x]};
          2'd2: {one, other} = {readable[y-1][x-1], samples[y-1][x-1], readable[y+1][x+1], samples[y+1][x+1]};
          2'd3: {one, other} = {readable[y-1][x+1], samples[y-1][x+1], readable[y+1][x-1], samples[y+1][x-1]};
        endcase
      end

      always_ff @(posedge clk_i) begin
        if (advances) begin
          own_q <= samples[y][x];
          category_q <= controls.parameters.type_idx[1] ? edge_category(samples[y][x], one, other) :
              controls.parameters.type_idx[0] ? band_category(samples[y][x]) : '0;
          sum_q <= add_offset(own_q, category_q);
        end
      end

      assign out_o[y-1][x-1] = sum_q;
    end
  end

  hw266_delay #(
      .Width (TagBits),
      .Stages(SaoStages)
  ) u_tag (
      .clk_i,
      .advance_i(advances),
      .in_i     (tag),
      .out_o    (out_tag_o)
  );
endmodule
