// Meshes a surface within a ball with CGAL's surface mesher, and prints the processor time of that.
// Usage: cgal-mesher RADIUS DISTANCE FILE.off, with a line "i j k c" for each term on standard input.

#include <CGAL/Complex_2_in_triangulation_3.h>
#include <CGAL/IO/Complex_2_in_triangulation_3_file_writer.h>
#include <CGAL/Implicit_surface_3.h>
#include <CGAL/Surface_mesh_default_triangulation_3.h>
#include <CGAL/make_surface_mesh.h>

#include <algorithm>
#include <ctime>
#include <fstream>
#include <iostream>
#include <vector>

using Triangulation = CGAL::Surface_mesh_default_triangulation_3;
using Traits = Triangulation::Geom_traits;

struct Term {
    int i, j, k;
    double c;
};

static std::vector<Term> terms;
static int degree = 0;

static double value(Traits::Point_3 p) {
    double x[129], y[129], z[129];
    x[0] = y[0] = z[0] = 1;
    for (int n = 1; n <= degree; n++) {
        x[n] = x[n - 1] * p.x(), y[n] = y[n - 1] * p.y(), z[n] = z[n - 1] * p.z();
    }
    double sum = 0;
    for (const Term& t : terms) sum += t.c * x[t.i] * y[t.j] * z[t.k];
    return sum;
}

int main(int, char** arguments) {
    const double radius = std::stod(arguments[1]), distance = std::stod(arguments[2]);
    for (Term t; std::cin >> t.i >> t.j >> t.k >> t.c;) {
        terms.push_back(t);
        degree = std::max({degree, t.i, t.j, t.k});
    }
    const std::clock_t start = std::clock();
    Triangulation triangulation;
    CGAL::Complex_2_in_triangulation_3<Triangulation> complex(triangulation);
    // Its vertices are found to a hundredth of the distance, and no angle is under 20 degrees.
    CGAL::Implicit_surface_3<Traits, double (*)(Traits::Point_3)> surface(
        value, Traits::Sphere_3(CGAL::ORIGIN, radius * radius), distance / radius / 100);
    CGAL::Surface_mesh_default_criteria_3<Triangulation> criteria(20, radius, distance);
    CGAL::make_surface_mesh(complex, surface, criteria, CGAL::Manifold_tag());
    std::cout << double(std::clock() - start) / CLOCKS_PER_SEC << '\n';
    std::ofstream file(arguments[3]);
    file.precision(17);
    CGAL::output_surface_facets_to_off(file, complex);
}
