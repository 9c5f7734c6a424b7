using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Access;

/// <summary>Finds a token's device. It remembers none, so that a revocation holds from the next request.</summary>
internal sealed class DeviceTokens(IServiceScopeFactory scopes)
{
    private static readonly PerModel<Func<ClinicDb, string[], IAsyncEnumerable<Holder>>> Holders =
        new(() => EF.CompileAsyncQuery((ClinicDb db, string[] hashes) => db.Devices
            .Where(device => Enumerable.Contains(hashes, device.TokenSha256))
            .Select(device => new Holder(device.TokenSha256!, new(device.Id, device.SiteId, device.Name)))));

    private readonly Batcher<Question> _questions = new(batch => AnswerAsync(scopes, batch));

    public async Task<KnownDevice?> FindAsync(string token)
    {
        var question = new Question(Tokens.Hash(token));
        await _questions.AddAsync(question);
        return question.Answer;
    }

    private static async Task AnswerAsync(IServiceScopeFactory scopes, IReadOnlyList<Question> questions)
    {
        await using var scope = scopes.CreateAsyncScope();
        var db = scope.ServiceProvider.GetRequiredService<ClinicDb>();
        await foreach (var (hash, device) in Holders[db](db, [.. questions.Select(question => question.Hash)]))
        {
            foreach (var question in questions.Where(question => question.Hash == hash))
            {
                question.Answer = device;
            }
        }
    }

    private sealed record Holder(string Hash, KnownDevice Device);

    private sealed record Question(string Hash)
    {
        public KnownDevice? Answer { get; set; }
    }
}
