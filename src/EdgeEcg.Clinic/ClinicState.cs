using System.Data.Common;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Clinic.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic;

/// <summary>
/// A clinic's sites, staff, devices and records, for whoever owns its folder or database. It works whether or not a
/// server runs on them. What the operator can put right is thrown as a <see cref="ClinicException"/>.
/// </summary>
internal sealed partial class ClinicState : IAsyncDisposable
{
    private readonly ServiceProvider _services;
    private readonly ClinicOptions _options;

    private ClinicState(ClinicOptions options)
    {
        (_options, Database) = (options, ClinicDatabase.Of(options));
        _services = new ServiceCollection().AddState(Database, options).BuildServiceProvider();
    }

    internal ClinicDatabase Database { get; }

    /// <summary>The clinic as people reach it, for the links and commands that are printed for them.</summary>
    internal Uri LastAddress { get; private set; } = new(ClinicOptions.DefaultUrl);

    /// <summary>Opens a state folder. With <paramref name="create"/>, one without a clinic gets a new one.</summary>
    public static Task<ClinicState> OpenAsync(
        string folder, bool create = true, TimeProvider? clock = null, CancellationToken cancellation = default) =>
        OpenAsync(new() { StateFolder = folder, Clock = clock ?? TimeProvider.System }, create, cancellation);

    /// <summary>Opens a folder or a database. With <paramref name="create"/>, an empty one gets a new clinic.</summary>
    public static async Task<ClinicState> OpenAsync(
        ClinicOptions options, bool create = true, CancellationToken cancellation = default)
    {
        var state = new ClinicState(options);
        try
        {
            await state.UseAsync<ClinicDb>(db => state.PrepareAsync(db, create, cancellation));
            return state;
        }
        catch
        {
            await state.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _services.DisposeAsync();
        await Database.DisposeAsync();
    }

    /// <summary>Keeps where the server listens, for the links that another process makes.</summary>
    internal Task RememberAddressAsync(Uri address, CancellationToken cancellation)
    {
        LastAddress = _options.PublicUrl ?? address;
        return UseAsync<ClinicDb>(db => Fact.SetAsync(db, Fact.Address, LastAddress.AbsoluteUri, cancellation));
    }

    /// <summary>Works with two services of one scope, as the operator.</summary>
    internal Task<T> UseAsync<TFirst, TSecond, T>(Func<TFirst, TSecond, Task<T>> work)
        where TFirst : notnull
        where TSecond : notnull => UseAsync((IServiceProvider scope) =>
            work(scope.GetRequiredService<TFirst>(), scope.GetRequiredService<TSecond>()));

    internal async Task UseAsync<TService>(Func<TService, Task> work)
        where TService : notnull => await UseAsync(async (TService service) =>
        {
            await work(service);
            return true;
        });

    internal async Task<T> UseAsync<TService, T>(Func<TService, Task<T>> work)
        where TService : notnull
    {
        try
        {
            await using var scope = _services.CreateAsyncScope();
            return await work(scope.ServiceProvider.GetRequiredService<TService>());
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or InvalidDataException
            or DbException or DbUpdateException || Outage.CauseOf(fault) is not null)
        {
            var cause = Outage.CauseOf(fault) ?? (fault as DbUpdateException)?.InnerException ?? fault;
            throw new ClinicException($"{Database.Name} cannot hold the clinic's state. {cause.Message}", fault);
        }
    }

    private async Task PrepareAsync(ClinicDb db, bool create, CancellationToken cancellation)
    {
        if (!create && !await Database.HasClinicAsync(cancellation))
        {
            throw new ClinicException($"There is no clinic in {Database.Name}, or it may not be read.");
        }

        await Database.PrepareAsync(db, cancellation);
        var facts = await db.Facts.ToDictionaryAsync(fact => fact.Name, fact => fact.Value, cancellation);
        LastAddress = _options.PublicUrl ?? new Uri(facts.GetValueOrDefault(Fact.Address, ClinicOptions.DefaultUrl));
        if (_options.S3 is null && facts.TryGetValue(Fact.Bucket, out var bucket))
        {
            // It could show no waveform, and an erasure would leave them behind.
            throw new ClinicException(
                $"This clinic keeps waveforms in the bucket {bucket}: set {ClinicEnvironment.S3Url} and its keys.");
        }

        if (_options.S3 is not null && !facts.ContainsKey(Fact.Bucket))
        {
            await _services.GetRequiredService<Bucket>().CheckAsync(cancellation);
            await Fact.SetAsync(db, Fact.Bucket, _options.S3.Bucket, cancellation);
        }
    }
}
