<geometry>
  <surface id="99" type="sphere" coeffs="0 0 0 5.5" boundary="vacuum"/>
  <surface id="1" type="x-plane" coeffs="-2.5"/>
  <surface id="2" type="y-plane" coeffs="2.6"/>
  <surface id="3" type="z-plane" coeffs="-2.7"/>
  <surface id="4" type="plane" coeffs="1 1 1 4"/>
  <surface id="5" type="x-cylinder" coeffs="2 2 0.6"/>
  <surface id="6" type="y-cylinder" coeffs="-2 2 0.7"/>
  <surface id="7" type="z-cylinder" coeffs="2 -2 0.5"/>
  <surface id="8" type="sphere" coeffs="-1 -1 -1 0.8"/>
  <surface id="9" type="x-cone" coeffs="0 -2 -2 0.03"/>
  <surface id="10" type="y-cone" coeffs="2 0 -2 0.02"/>
  <surface id="11" type="z-cone" coeffs="-2 2 0 0.04"/>
  <surface id="12" type="quadric" coeffs="1 2 3 0.5 0.25 -0.5 -1 0.3 0.2 -0.6"/>
  <surface id="13" type="x-torus" coeffs="0 0 0 2 0.3 0.4"/>
  <surface id="14" type="y-torus" coeffs="0 0.5 0 2.5 0.5 0.3"/>
  <surface id="15" type="z-torus" coeffs="0 0 1 0.6 1.5 1.2"/>
  <cell id="1" material="1" region="-99 -1"/>
  <cell id="2" material="2" region="-99 2 1"/>
  <cell id="3" material="3" region="-99 -3 1 -2"/>
  <cell id="4" material="4" region="-99 4 1 -2 3"/>
  <cell id="5" material="5" region="-99 -5 1 -2 3 -4"/>
  <cell id="6" material="6" region="-99 -6 1 -2 3 -4 5"/>
  <cell id="7" material="7" region="-99 -7 1 -2 3 -4 5 6"/>
  <cell id="8" material="8" region="-99 -8 1 -2 3 -4 5 6 7"/>
  <cell id="9" material="9" region="-99 -9 1 -2 3 -4 5 6 7 8"/>
  <cell id="10" material="10" region="-99 -10 1 -2 3 -4 5 6 7 8 9"/>
  <cell id="11" material="11" region="-99 -11 1 -2 3 -4 5 6 7 8 9 10"/>
  <cell id="12" material="12" region="-99 -12 1 -2 3 -4 5 6 7 8 9 10 11"/>
  <cell id="13" material="13" region="-99 -13 1 -2 3 -4 5 6 7 8 9 10 11 12"/>
  <cell id="14" material="14" region="-99 -14 1 -2 3 -4 5 6 7 8 9 10 11 12 13"/>
  <cell id="15" material="15" region="-99 -15 1 -2 3 -4 5 6 7 8 9 10 11 12 13 14"/>
  <cell id="16" material="16" region="-99 1 -2 3 -4 5 6 7 8 9 10 11 12 13 14 15"/>
</geometry>
