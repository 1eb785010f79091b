<?xml version="1.0"?>
<model>
  <geometry>
    <surface id="1" type="z-cylinder" coeffs="0.05 0.1 0.2"/>
    <surface id="2" type="sphere" coeffs="0.1 0 0 0.25"/>
    <surface id="3" type="plane" coeffs="1 2 0.5 0.1"/>
    <cell id="1" universe="1" material="1" region="-1"/>
    <cell id="2" universe="1" material="2" region="1"/>
    <cell id="3" universe="2" material="3" region="-2"/>
    <cell id="4" universe="2" material="void" region="2"/>
    <cell id="5" universe="3" material="4" region="-3"/>
    <cell id="6" universe="3" material="5" region="3"/>
    <cell id="7" universe="4" material="2"/>
    <lattice id="10" dimension="3 2 2" lower_left="-1.05 -0.8 -1" pitch="0.7 0.8 1" outer="3">
      <universes>1 2 3 2 2 1  3 1 4 1 3 2</universes>
    </lattice>
    <hex_lattice id="11" n_rings="2" center="0.1 0" pitch="0.8" outer="2">
      <universes>1 2 3 4 1 3 1</universes>
    </hex_lattice>
    <hex_lattice id="12" n_rings="2" n_axial="2" orientation="x" center="0 0.1 0.2" pitch="0.8 1.1" outer="4">
      <universes>1 2 3 4 1 3 1  2 2 1 3 4 1 3</universes>
    </hex_lattice>
    <cell id="20" universe="5" fill="10"/>
    <cell id="21" universe="6" fill="11"/>
    <cell id="22" universe="7" fill="12"/>
    <surface id="30" type="x-plane" coeffs="0"/>
    <surface id="31" type="y-plane" coeffs="0"/>
    <surface id="32" type="sphere" coeffs="0 0 0 5.5" boundary="vacuum"/>
    <cell id="30" fill="5" region="-30 -31 -32" translation="-1.5 -1.5 0"/>
    <cell id="31" fill="6" region="30 -31 -32" translation="1.5 -1.5 0"/>
    <cell id="32" fill="7" region="-30 31 -32" translation="-1.5 1.5 0.3" rotation="0 0 30"/>
    <cell id="33" fill="5" region="~(-30 | -31) -32" translation="1.5 1.5 0" rotation="10 20 35"/>
  </geometry>
</model>
