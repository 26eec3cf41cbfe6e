using System.Text.Json.Nodes;
using Phalanx.Analysis;
using Phalanx.Files.Json;
using Phalanx.Files.Scenarios.Format;

namespace Phalanx.Files.Results;

/// <summary>Certificates as summary.json holds them: by key, each with its standing, its numbers and its reason.</summary>
internal static class CertificateJson
{
    public static JsonObject? Of(IReadOnlyList<Certificate>? certificates) =>
        certificates is null ? null : new(certificates.Select(certificate => Member(certificate.Key, Of(certificate))));

    private static JsonObject Of(Certificate certificate) => new(
    [
        Member("standing", Keyword.Of(certificate.Standing)),
        .. certificate.Values.Select(quantity => Member(quantity.Key, JsonText.Number(quantity.Value))),
        Member("reason", certificate.Reason),
    ]);

    private static KeyValuePair<string, JsonNode?> Member(string key, JsonNode? value) => new(key, value);
}
