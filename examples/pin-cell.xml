<?xml version="1.0"?>
<!-- A fuel pin in water, mirrored on all six sides. Lengths are in cm. -->
<geometry>
  <surface id="1" type="z-cylinder" coeffs="0 0 0.39"/>
  <surface id="2" type="z-cylinder" coeffs="0 0 0.4"/>
  <surface id="3" type="z-cylinder" coeffs="0 0 0.46"/>
  <surface id="4" type="x-plane" coeffs="-0.63" boundary="reflective"/>
  <surface id="5" type="x-plane" coeffs="0.63" boundary="reflective"/>
  <surface id="6" type="y-plane" coeffs="-0.63" boundary="reflective"/>
  <surface id="7" type="y-plane" coeffs="0.63" boundary="reflective"/>
  <surface id="8" type="z-plane" coeffs="-1" boundary="reflective"/>
  <surface id="9" type="z-plane" coeffs="1" boundary="reflective"/>
  <cell id="1" name="fuel" material="1" region="-1 8 -9"/>
  <cell id="2" name="gap" material="void" region="1 -2 8 -9"/>
  <cell id="3" name="cladding" material="2" region="2 -3 8 -9"/>
  <cell id="4" name="water" material="3" region="3 4 -5 6 -7 8 -9"/>
</geometry>
