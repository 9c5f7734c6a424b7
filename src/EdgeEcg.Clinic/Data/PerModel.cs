using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore.Metadata;

namespace EdgeEcg.Clinic.Data;

/// <summary>A compiled query serves only the model that it first met, and each provider has its own.</summary>
internal sealed class PerModel<TQuery>(Func<TQuery> compile)
    where TQuery : Delegate
{
    private readonly ConditionalWeakTable<IModel, TQuery> _queries = [];

    public TQuery this[ClinicDb db] => _queries.GetOrAdd(db.Model, static (_, make) => make(), compile);
}
