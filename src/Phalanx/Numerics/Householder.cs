namespace Phalanx.Numerics;

/// <summary>Least squares by Householder reflections, in place.</summary>
internal static class Householder
{
    /// <summary>
    /// Minimises ‖A X - B‖, given the row-major block [A B] whose first <paramref name="unknowns"/> columns are A.
    /// X is left in the first rows of B's place. False if A has no full column rank.
    /// </summary>
    public static bool Solve(Span<double> block, int rows, int unknowns)
    {
        int width = block.Length / rows;
        Span<double> normal = stackalloc double[rows];
        Span<double> projection = stackalloc double[width];
        for (int k = 0; k < unknowns; k++)
        {
            normal.Clear();
            for (int i = k; i < rows; i++)
            {
                normal[i] = block[(i * width) + k];
            }

            double length = Dense.Norm(normal);
            if (!(length > 0))
            {
                return false;
            }

            normal[k] += Math.CopySign(length, normal[k]);
            double factor = -2 / Dense.Dot(normal, normal);
            Dense.TransposedProduct(projection, block, normal);
            for (int i = k; i < rows; i++)
            {
                Dense.AddScaled(block.Slice(i * width, width), factor * normal[i], projection);
            }
        }

        for (int i = unknowns - 1; i >= 0; i--)
        {
            Span<double> solution = block.Slice((i * width) + unknowns, width - unknowns);
            for (int j = i + 1; j < unknowns; j++)
            {
                Dense.AddScaled(solution, -block[(i * width) + j], block[((j * width) + unknowns)..]);
            }

            Dense.SetScaled(solution, 1 / block[(i * width) + i], solution);
        }

        return Dense.IsFinite(block);
    }
}
