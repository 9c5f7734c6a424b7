using System.Globalization;
using Hl7.Fhir.Model;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;

namespace EdgeEcg.Clinic.Standards;

/// <summary>
/// A search's parameters, and its answer. One that is not understood is refused: ignoring it, as FHIR allows, would
/// answer a question about one patient with everyone's ECGs.
/// </summary>
internal sealed class FhirSearch
{
    public const string Count = "_count";

    private const string After = "_after";
    private const int DefaultCount = 20;
    private const int MostCount = 50;

    private readonly Dictionary<string, string?> _query;
    private readonly string _base;
    private readonly string _type;

    /// <exception cref="ClinicException">A parameter is unknown, repeated or wrong.</exception>
    public FhirSearch(HttpRequest request, string baseUrl, FhirType type)
    {
        (_base, _type) = (baseUrl, type.Name);
        string[] known = [.. type.Parameters.Select(parameter => parameter.Name), Count];
        _query = request.Query.Where(pair => pair.Key != "_format").ToDictionary(
            pair => pair.Key,
            pair => pair.Value is [{ Length: > 0 } one] && (known.Contains(pair.Key) || pair.Key == After)
                ? (string?)one
                : throw Wrong($"{_type} takes one value for each of: {string.Join(", ", known)}."));
        Size = this[Count] is not { } count ? DefaultCount
            : int.TryParse(count, CultureInfo.InvariantCulture, out var asked) && asked > 0 ? Math.Min(asked, MostCount)
            : throw Wrong($"{Count} must be 1 or more.");
    }

    public int Size { get; }

    public string? this[string name] => _query.GetValueOrDefault(name);

    /// <summary>Where the page before ended.</summary>
    public T? Cursor<T>()
        where T : struct, IParsable<T> => this[After] is not { } text ? null
            : T.TryParse(text, CultureInfo.InvariantCulture, out var place) ? place
            : throw Wrong($"{After} must come from a next link.");

    /// <summary>The patient asked for, as <c>ID</c> or <c>Patient/ID</c>. A strange id matches nobody.</summary>
    public Guid? Patient() => this["patient"] is not { } text ? null
        : Guid.TryParse(text.Replace("Patient/", ""), out var id) ? id : Guid.Empty;

    /// <param name="next">The cursor of the next page, or null on the last.</param>
    /// <param name="omissions">Why matches are left out, if any are.</param>
    public Bundle Answer(IEnumerable<Resource> found, object? next, List<string>? omissions = null)
    {
        var bundle = new Bundle { Type = Bundle.BundleType.Searchset, SelfLink = Link(_query) };
        if (next is not null)
        {
            bundle.NextLink = Link(new(_query) { [After] = Convert.ToString(next, CultureInfo.InvariantCulture) });
        }

        foreach (var resource in found)
        {
            bundle.AddSearchEntry(resource, $"{_base}/{_type}/{resource.Id}", Bundle.SearchEntryMode.Match);
        }

        if (omissions is { Count: > 0 })
        {
            var issues = omissions.ConvertAll(cause => new OperationOutcome.IssueComponent
            {
                Severity = OperationOutcome.IssueSeverity.Warning,
                Code = OperationOutcome.IssueType.Incomplete,
                Diagnostics = cause,
            });
            bundle.AddSearchEntry(
                new OperationOutcome { Issue = issues }, $"urn:uuid:{Guid.NewGuid()}", Bundle.SearchEntryMode.Outcome);
        }

        return bundle;
    }

    private static ClinicException Wrong(string message) => ClinicException.WrongUsage(message);

    private Uri Link(Dictionary<string, string?> query) => new(QueryHelpers.AddQueryString($"{_base}/{_type}", query));
}
