// The parameters of the current CTU and of the three before it, whose last rows and columns are filtered with it.
// It works out which of them may read each other. The result is there one cycle after the beat of `alf`.
module hw266_filter_ctus
  import hw266_filter_pkg::*;
  import hw266_filter_stage_pkg::*;
  import hw266_sao_core_pkg::sao_parameters_t;
#(
    parameter int unsigned MaxWidth = 8192,
    parameter int unsigned MaxTiledHeight = 4352
) (
    input logic clk_i,

    input logic        across_tiles_i,
    input logic        across_slices_i,
    input logic [15:0] x_i,
    input logic [15:0] waiting_y_i,  // its row in the column buffers

    input logic takes_ctu_i,
    input ctu_t ctu_i,
    input logic takes_sao_i,
    input sao_t sao_i,
    input logic takes_alf_i,
    input alf_t alf_i,

    output ctus_t ctus_o,
    output logic  maps_luma_o
);
  localparam int unsigned LeastCtbSize = 32;

  typedef struct packed {
    logic [9:0] slice;
    logic [9:0] tile;
    logic [9:0] subpicture;
    logic across_subpicture;
  } region_t;

  typedef struct packed {
    region_t region;
    sample_filters_t filters;
  } record_t;

  record_t above_left, above, left, own;
  region_t region_q;
  sao_parameters_t [2:0] sao_q;
  deblocking_t left_deblocking, deblocking_q;
  logic [$clog2(MaxWidth/LeastCtbSize)-1:0] column;
  logic [$clog2(MaxTiledHeight/LeastCtbSize)-1:0] row;

  assign column = $bits(column)'(32'(x_i) / LeastCtbSize);
  assign row = $bits(row)'(32'(waiting_y_i) / LeastCtbSize);
  assign own = '{region: region_q, filters: '{sao: sao_q, alf: alf_i}};

  hw266_ram #(
      .Width($bits(record_t)),
      .Depth(MaxWidth / LeastCtbSize)
  ) u_line (
      .clk_i,
      .write_i     (takes_alf_i),
      .write_addr_i(column),
      .write_data_i(own),
      .read_i      (takes_ctu_i),
      .read_addr_i (column),
      .read_data_o (above)
  );

  hw266_ram #(
      .Width(2 * $bits(record_t) + $bits(deblocking_t)),
      .Depth(MaxTiledHeight / LeastCtbSize)
  ) u_column (
      .clk_i,
      .write_i     (takes_alf_i),
      .write_addr_i(row),
      .write_data_i({above, own, deblocking_q}),
      .read_i      (takes_ctu_i),
      .read_addr_i (row),
      .read_data_o ({above_left, left, left_deblocking})
  );

  region_t [3:0] regions;
  hw266_alf_pkg::alf_t alf_q;
  logic [3:0][3:0] closed_q;

  assign regions = {region_q, left.region, above.region, above_left.region};

  always_ff @(posedge clk_i) begin
    if (takes_ctu_i) begin
      region_q <= '{
          slice: ctu_i.slice,
          tile: ctu_i.tile,
          subpicture: ctu_i.subpicture,
          across_subpicture: ctu_i.across_subpicture
      };
      deblocking_q <= '{
          disabled: ctu_i.deblocking_disabled,
          beta_offset_div2: ctu_i.beta_offset_div2,
          tc_offset_div2: ctu_i.tc_offset_div2
      };
      maps_luma_o <= ctu_i.maps_luma;
    end
    if (takes_sao_i) sao_q <= {sao_parameters_t'(sao_i), sao_q[2:1]};
    if (takes_alf_i) begin
      alf_q <= alf_i;
      for (int reader = 0; reader < 4; reader++) begin
        for (int other = 0; other < 4; other++) begin
          closed_q[reader][other] <= reader != other && (
              (regions[reader].tile != regions[other].tile && !across_tiles_i) ||
              (regions[reader].slice != regions[other].slice && !across_slices_i) ||
              (regions[reader].subpicture != regions[other].subpicture && !regions[reader].across_subpicture));
        end
      end
    end
  end

  assign ctus_o = '{
          deblocking: {deblocking_q, left_deblocking},
          filters: {sao_q, alf_q, left.filters, above.filters, above_left.filters},
          closed: closed_q
      };

  logic unused_bits;
  assign unused_bits = ^{ctu_i.reserved, sao_i.reserved};
endmodule
