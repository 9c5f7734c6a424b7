using System.Security.Cryptography;
using System.Text;
using Xunit.Sdk;
using Xunit.v3;

[assembly: TestCollectionOrderer<TestOrder>]
[assembly: TestMethodOrderer<TestOrder>]
[assembly: TestCaseOrderer<TestOrder>]

namespace EdgeEcg.Testing;

/// <summary>
/// Runs tests in the same order in every checkout, which xunit does not. EDGE_ECG_TEST_ORDER finds tests that lean on
/// each other: "reverse" turns the order round, and any other word is the seed of a shuffle.
/// </summary>
public sealed class TestOrder : ITestCollectionOrderer, ITestMethodOrderer, ITestCaseOrderer
{
    private static readonly string? Asked = Environment.GetEnvironmentVariable("EDGE_ECG_TEST_ORDER");

    public IReadOnlyCollection<T> OrderTestCollections<T>(IReadOnlyCollection<T> testCollections)
        where T : ITestCollection => Order(testCollections, one => one.TestCollectionDisplayName.Split(" (id:")[0]);

    public IReadOnlyCollection<T?> OrderTestMethods<T>(IReadOnlyCollection<T?> testMethods)
        where T : ITestMethod => Order(testMethods, one => one?.MethodName);

    public IReadOnlyCollection<T> OrderTestCases<T>(IReadOnlyCollection<T> testCases)
        where T : ITestCase => Order(testCases, one => one.TestCaseDisplayName);

    private static List<T> Order<T>(IEnumerable<T> items, Func<T, string?> name) => Asked switch
    {
        null or "" => [.. items.OrderBy(name, StringComparer.Ordinal)],
        "reverse" => [.. items.OrderByDescending(name, StringComparer.Ordinal)],
        _ => [.. items.OrderBy(item => Hash(Asked + name(item)))],
    };

    private static ulong Hash(string text) => BitConverter.ToUInt64(SHA256.HashData(Encoding.UTF8.GetBytes(text)));
}
