// bracket.msh is from: gmsh -2 -format msh22 bracket.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Rectangle(2) = {0.55, 0.55, 0, 1, 1};
Disk(3) = {0.27, 0.27, 0, 0.1};
BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2, 3}; Delete;};
hole() = Curve In BoundingBox{0.16, 0.16, -1, 0.38, 0.38, 1};
Physical Curve(1) = {hole()};
Physical Surface(1) = {4};
Mesh.MeshSizeMax = 0.09;
Mesh.MeshSizeFromCurvature = 20;
