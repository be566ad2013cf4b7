// The section of examples/layered_slope.toml, with a physical surface for each material.
size = 2.5;
Point(1) = {0, 0, 0, size};    Point(2) = {50, 1.5, 0, size};
Point(3) = {50, 4, 0, size};   Point(4) = {0, 4, 0, size};
Point(5) = {50, 12, 0, size};  Point(6) = {26, 12, 0, size};
Point(7) = {14, 6, 0, size};   Point(8) = {0, 6, 0, size};
Point(9) = {50, 15, 0, size};  Point(10) = {42, 15, 0, size};
Point(11) = {34, 15, 0, size}; Point(12) = {32, 15, 0, size};

Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Line(5) = {3, 5}; Line(6) = {5, 6}; Line(7) = {6, 7}; Line(8) = {7, 8}; Line(9) = {8, 4};
Line(10) = {5, 9}; Line(11) = {9, 10}; Line(12) = {10, 11}; Line(13) = {11, 12}; Line(14) = {12, 6};

Curve Loop(1) = {1, 2, 3, 4};             Plane Surface(1) = {1};
Curve Loop(2) = {-3, 5, 6, 7, 8, 9};      Plane Surface(2) = {2};
Curve Loop(3) = {-6, 10, 11, 12, 13, 14}; Plane Surface(3) = {3};

Physical Surface("soft clay") = {1};
Physical Surface("stiff clay") = {2};
Physical Surface("sand") = {3};
Physical Curve("road") = {12};
Physical Curve("base and sides") = {9, 4, 1, 2, 5, 10};
