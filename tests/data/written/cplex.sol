<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="cplex.lp"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="172.5"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="8"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="6"
   maxSlack="44"/>
 <linearConstraints>
  <constraint name="wood" index="0" slack="1.5"/>
  <constraint name="hours" index="1" slack="0"/>
  <constraint name="opening" index="2" slack="44"/>
  <constraint name="mix" index="3" slack="-1"/>
  <constraint name="books" index="4" slack="0"/>
 </linearConstraints>
 <variables>
  <variable name="chairs" index="0" value="6"/>
  <variable name="tables" index="1" value="6"/>
  <variable name="open" index="2" value="1"/>
  <variable name="overtime" index="3" value="1"/>
  <variable name="shift" index="4" value="-1"/>
  <variable name="stock" index="5" value="4"/>
  <variable name="debt" index="6" value="-4.5"/>
  <variable name="fee" index="7" value="2"/>
  <variable name="Rghours" index="8" value="0"/>
 </variables>
</CPLEXSolution>
