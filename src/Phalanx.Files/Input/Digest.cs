using System.Security.Cryptography;
using System.Text;

namespace Phalanx.Files.Input;

/// <summary>SHA-256, in hexadecimal.</summary>
internal static class Digest
{
    public static string Of(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    public static string Of(params IEnumerable<string> lines) => Of(Encoding.UTF8.GetBytes(string.Join('\n', lines)));
}
