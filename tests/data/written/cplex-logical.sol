<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="doc.lp"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="30"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="13"
   MIPIterations="30"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="11"
   maxSlack="9"/>
 <linearConstraints>
  <constraint name="rg" index="0" slack="0"/>
  <constraint name="c2" index="1" slack="0"/>
  <constraint name="c3" index="2" slack="0"/>
  <constraint name="c4" index="3" slack="-9"/>
  <constraint name="c5" index="4" slack="-4"/>
  <constraint name="c6" index="5" slack="0"/>
  <constraint name="c7" index="6" slack="0"/>
 </linearConstraints>
 <indicatorConstraints>
  <constraint name="_eq" index="0" slack="1e+20"/>
  <constraint name="lc2" index="1" slack="1e+20"/>
  <constraint name="lc3" index="2" slack="1e+20"/>
  <constraint name="lc4" index="3" slack="1e+20"/>
  <constraint name="lc5" index="4" slack="0"/>
  <constraint name="only" index="5" slack="1e+20"/>
 </indicatorConstraints>
 <variables>
  <variable name="x" index="0" value="0"/>
  <variable name="y" index="1" value="5"/>
  <variable name="b" index="2" value="0"/>
  <variable name="c" index="3" value="1"/>
  <variable name="s" index="4" value="9"/>
  <variable name="x6" index="5" value="11"/>
  <variable name="x7" index="6" value="5"/>
  <variable name="x8" index="7" value="5"/>
  <variable name="x9" index="8" value="0"/>
  <variable name="x10" index="9" value="9"/>
  <variable name="Rgrg" index="10" value="-6"/>
  <variable name="x11" index="11" value="0"/>
  <variable name="x12" index="12" value="-0"/>
  <variable name="x13" index="13" value="1"/>
 </variables>
</CPLEXSolution>
